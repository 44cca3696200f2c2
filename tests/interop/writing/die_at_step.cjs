// Preloaded into a writer: it is killed just before its n-th change to the files below a folder.
const promises = require('node:fs/promises');

const { DIE_BELOW: folder, DIE_AT_STEP: step } = process.env;
let changes = 0;

for (const name of ['rename', 'link', 'rm', 'rmdir']) {
  const real = promises[name];
  promises[name] = (...args) => {
    const path = String(name === 'rename' || name === 'link' ? args[1] : args[0]);
    const counts = path.startsWith(folder) && !path.endsWith('.tmp') && !path.includes('/_runs');
    if (counts && changes++ === Number(step)) process.kill(process.pid, 'SIGKILL');
    return real(...args);
  };
}
require('node:module').syncBuiltinESMExports();
