require('./set-up').installAndBuild({ devDependencies: false });

// In this very process, so that signals reach the command.
process.argv.splice(2, 0, 'dev');
require('../bin/perennial');
