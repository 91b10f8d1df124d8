require('./set-up').installAndBuild({ devDependencies: true });

const args = process.argv.slice(2);
const choosesProjects = args.some((arg) => arg.startsWith('--selectProjects'));

// The projects go last, because the option would swallow any path that followed it.
require('jest').run(choosesProjects ? args : [...args, '--selectProjects', 'unit', 'system']);
