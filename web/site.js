// Reads the files that are dropped or chosen, in a worker, and opens them as a page would its own.
function read(bindings) {
  onmessage = async ({ data }) => {
    try {
      await bindings({ module_or_path: data.module });
      const files = new bindings.Files();
      for (const [name, file] of data.files) files.add(name, new Uint8Array(await file.arrayBuffer()));
      const { parcel, warnings } = files.read();
      postMessage({ value: { parcel, warnings } }, [parcel.buffer]);
    } catch (error) {
      postMessage({ error: `${error}` });
    }
  };
}

let readerModule, reader;

async function openFiles(files) {
  if (!files.length) return;
  reader?.end();
  viewer.close();
  root.dataset.pelure = "still";
  [$("#status").textContent, $("#refusal").textContent] = ["Reading…", ""];
  try {
    const module = await (readerModule ??= compile(READER));
    const { parcel, warnings } = await (reader = spawn(READER, read)).ask("read", { module, files });
    reader.end();
    await open(parcel.buffer);
    viewer.warnings = warnings;
    if (!warnings.length) return;
    showTab("view");
    showPanel(true);
  } catch (cause) {
    [$("#status").textContent, $("#refusal").textContent] = ["Not read", cause.error ?? cause];
  }
}

async function filesUnder(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise(entry.file.bind(entry))]];
  const [listing, files] = [entry.createReader(), []];
  for (let batch; (batch = await new Promise(listing.readEntries.bind(listing))).length; ) {
    for (const child of batch) files.push(...(await filesUnder(child)));
  }
  return files;
}

const named = files => [...files].map(file => [file.name, file]);
ondragover = event => event.preventDefault();
ondrop = async event => {
  event.preventDefault();
  const files = named(event.dataTransfer.files);
  const entries = [...event.dataTransfer.items].map(it => it.webkitGetAsEntry()).filter(Boolean);
  try {
    await openFiles(entries.some(it => it.isDirectory) ? (await Promise.all(entries.map(filesUnder))).flat() : files);
  } catch (cause) {
    fail(`the folder cannot be read; drop its files instead (${cause})`);
  }
};
$("#files").onchange = ({ target }) => openFiles(named(target.files)).then(() => (target.value = ""));
const choose = () => $("#files").click();
$("#choose").onclick = choose;
$("nav").append(make("button", { textContent: "Open", onclick: choose }));
$("#status").textContent = "";
