// The part of OpenAPI 3.1 that we write, and that the reference at /docs reads.

export interface Schema {
  $ref?: string;
  type?: string | string[];
  title?: string;
  description?: string;
  format?: string;
  const?: unknown;
  enum?: unknown[];
  default?: unknown;
  minimum?: number;
  maximum?: number;
  maxLength?: number;
  maxItems?: number;
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
}

export type Schemas = Record<string, Schema>;

/** By media type. */
export type Media = Record<string, { schema: Schema; example?: unknown }>;

export interface Header {
  description?: string;
  required?: boolean;
  schema: Schema;
}

export interface Parameter extends Header {
  name: string;
  in: 'path' | 'query' | 'header';
  example?: unknown;
}

export interface Reply {
  $ref?: string;
  description?: string;
  /** Of an error: the cause of each code that it can have. */
  'x-codes'?: Record<string, string>;
  headers?: Record<string, Header>;
  content?: Media;
}

export interface Operation {
  operationId: string;
  summary: string;
  description: string;
  tags?: string[];
  security?: [];
  parameters: Parameter[];
  requestBody?: { description?: string; required: boolean; content: Media };
  responses: Record<string, Reply>;
}

/** By method. */
export type PathItem = Record<string, Operation>;

export interface OpenApiDocument {
  openapi: string;
  info: {
    title: string;
    version: string;
    description: string;
    license: { name: string; identifier: string };
  };
  servers: { url: string }[];
  security: Record<string, []>[];
  tags: { name: string; description?: string }[];
  paths: Record<string, PathItem>;
  webhooks: Record<string, PathItem>;
  components: {
    schemas: Schemas;
    responses: Record<string, Reply>;
    securitySchemes: Record<string, { type: 'http'; scheme: string; description: string }>;
  };
}
