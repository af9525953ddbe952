import { z } from "zod";
import { ERROR_STATUS } from "@/lib/platform/api-error";
import { ACCOUNT_HEADER, publicUrl } from "@/lib/platform/urls";
import { hasOptionalBody, isOpenToReaders, methodAndPath, type Operation } from "./operation";

const problemDocument = z.object({
  type: z.string(),
  title: z.string(),
  status: z.number(),
  code: z.enum(Object.keys(ERROR_STATUS)),
  detail: z.string(),
  errors: z.array(z.object({ path: z.string(), message: z.string(), line: z.number().optional() })),
});

function jsonSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  return rest;
}

const FILE = { schema: { type: "string", format: "binary" } };
const YAML = { "application/yaml": { schema: { type: "string" } } };

function describe(operation: Operation): object {
  const {
    id,
    endpoint,
    summary,
    anyUser,
    aboutOneIdp,
    query,
    body,
    document,
    returns,
    csv,
    yaml,
    created,
    deprecated,
  } = operation;
  const needs = `Needs Account Administrator${isOpenToReaders(operation) ? ", or a role with read-only console access" : ""}.`;
  const inPath = [...endpoint.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const inQuery = Object.entries(query?.shape ?? {}).map(([name, schema]) => ({
    name,
    in: "query",
    schema: jsonSchema(schema),
  }));
  const json = (schema: z.ZodType): object => ({ "application/json": { schema: jsonSchema(schema) } });
  return {
    operationId: id,
    summary,
    deprecated,
    description: anyUser ? "For any signed-in user." : needs,
    parameters: [
      ...inPath,
      ...inQuery,
      { $ref: "#/components/parameters/Account" },
      ...(aboutOneIdp ? [{ name: "idp", in: "query", schema: { type: "string", default: "default" } }] : []),
    ],
    requestBody: body && {
      required: !hasOptionalBody(operation),
      content: document
        ? { ...json(document.schema), ...YAML }
        : body === "file"
          ? { "application/octet-stream": FILE }
          : json(body),
    },
    responses: {
      [created ? 201 : returns ? 200 : 204]: {
        description: "Done.",
        content: returns && {
          ...json(returns),
          ...(csv && { "text/csv": { schema: { type: "string" } } }),
          ...(yaml && YAML),
        },
      },
      default: { $ref: "#/components/responses/Problem" },
    },
  };
}

export function openApiDocument(operations: Operation[]): { openapi: string; [member: string]: unknown } {
  const paths: Record<string, object> = {};
  for (const operation of operations) {
    const { method, path } = methodAndPath(operation);
    paths[path] = { ...paths[path], [method.toLowerCase()]: describe(operation) };
  }
  return {
    openapi: "3.1.0",
    info: { title: "Gatehouse", version: "1" },
    servers: [{ url: publicUrl("/api/v1") }],
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
      parameters: {
        Account: {
          name: ACCOUNT_HEADER,
          in: "header",
          description:
            "The account that the request is meant for. If the caller belongs to another, the answer is 409.",
          schema: { type: "string" },
        },
      },
      responses: {
        Problem: {
          description: "An RFC 9457 problem.",
          content: { "application/problem+json": { schema: jsonSchema(problemDocument) } },
        },
      },
    },
  };
}
