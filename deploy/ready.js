// The containers' health check. The image has no curl.
require('node:http')
  .get({ host: '127.0.0.1', port: process.env.PERENNIAL_METRICS_PORT, path: '/readyz' }, ({ statusCode }) =>
    process.exit(statusCode === 200 ? 0 : 1),
  )
  .on('error', () => process.exit(1));
