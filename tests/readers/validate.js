// Prints the errors that Khronos' validator finds in a GLB file, as JSON.
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[2]));
require("gltf-validator").validateBytes(bytes, { maxIssues: 0 }).then(({ issues }) => {
  console.log(JSON.stringify(issues.messages.filter((issue) => issue.severity === 0)));
});
