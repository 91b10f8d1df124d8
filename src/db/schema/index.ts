export * from './billing';
export * from './console';
export * from './customers';
export * from './payments';
export * from './queues';
export * from './records';
export * from './tenants';
