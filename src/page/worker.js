// What a worker runs, after the runtime's glue. It answers each message in turn.
function serve(bindings) {
  const engines = ["webgpu", "webgl", "raster"];
  let session, painter, forDrafts, canvas;

  async function finish() {
    for (;;) {
      const outcome = painter.step();
      // What is read from a lost context is all zeros.
      if (canvas?.getContext("webgl2")?.isContextLost()) throw "its context was lost";
      if (outcome) return outcome;
      await new Promise(resume => setTimeout(resume));
    }
  }

  // An engine that fails, at its start or later, gives way to the next.
  async function paint(request, divisor) {
    for (;;) {
      try {
        if (!painter) {
          if (engines[0] == "webgpu" && !(await navigator.gpu?.requestAdapter())) throw "there is no adapter";
          canvas = engines[0] == "webgl" ? new OffscreenCanvas(1, 1) : undefined;
          painter = new bindings.Painter(session, engines[0], canvas, forDrafts);
          (await finish()).free();
        }
        painter.begin(request, divisor);
        return await finish();
      } catch (error) {
        if (engines.length == 1 || !isOrderly(error)) throw error;
        console.info(`pelure does not draw on ${engines.shift()}: ${error}`);
        painter?.free();
        painter = null;
      }
    }
  }

  // After a trap or a panic the module is unsound.
  const isOrderly = error => !(error instanceof WebAssembly.RuntimeError || /in pelure itself/.test(error));

  const answers = {
    async open(message) {
      await bindings({ module_or_path: message.module });
      session = new bindings.Session(message.parcel);
      forDrafts = message.forDrafts;
      engines.splice(0, engines.indexOf(message.engine));
      return JSON.parse(session.about());
    },
    execute: ({ commands }) => JSON.parse(session.execute(JSON.stringify(commands))),
    request: () => session.request(),
    notices: () => bindings.notices(),
    async draw({ request = session.request(), divisor }) {
      const start = performance.now();
      const outcome = await paint(request, divisor);
      const [picture, writing] = [0, 1].map(number => {
        const size = outcome.size(number);
        const image = size && new ImageData(...size);
        if (image) outcome.copy(number, new Uint8Array(image.data.buffer));
        return image;
      });
      const { fault, exact, warnings } = outcome;
      outcome.free();
      return { picture, writing, fault, exact, warnings, engine: engines[0], time: performance.now() - start };
    },
  };

  let turn = Promise.resolve();
  onmessage = ({ data }) => {
    turn = turn.then(() => answers[data.ask](data)).then(
      value => postMessage({ value }, [value?.picture, value?.writing].filter(Boolean).map(it => it.data.buffer)),
      error => postMessage({ error: `${error}`, engine: engines[1] }),
    );
  };
}
