require('./set-up').installAndBuild({ devDependencies: false });

require('../dist/bench/chaos/main');
