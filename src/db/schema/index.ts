export * from './billing';
export * from './console';
export * from './customers';
export * from './notifications';
export * from './payments';
export * from './queues';
export * from './records';
export * from './tenants';
