require('./set-up').installAndBuild({ devDependencies: false });

require('../dist/bench/speed/main');
