export interface ApiResponse<Body> {
  status: number;
  headers: Headers;
  body: Body;
}

export interface Api {
  credentials: Record<string, string>;
  call<Body>(
    method: string,
    path: string,
    body?: unknown,
    headers?: Record<string, string>,
  ): Promise<ApiResponse<Body>>;
  /** Throws unless the call succeeds. */
  must<Body>(method: string, path: string, body?: unknown): Promise<Body>;
}

/** `fetch`, or something that answers in its place. */
export type Send = (url: string, init: RequestInit) => Promise<Response>;

export const apiClient = (address: string, credentials: Record<string, string>, send?: Send): Api =>
  jsonClient(`${address}/controller/api/v1`, credentials, send);

export function jsonClient(base: string, credentials: Record<string, string>, send: Send = fetch): Api {
  const call: Api["call"] = async (method, path, body, headers) => {
    const response = await send(base + path, {
      method,
      headers: { ...credentials, ...headers },
      body: body === undefined || body instanceof Uint8Array ? (body as BodyInit) : JSON.stringify(body),
    });
    return { status: response.status, headers: response.headers, body: JSON.parse((await response.text()) || "null") };
  };
  return {
    credentials,
    call,
    async must<Body>(method: string, path: string, body?: unknown): Promise<Body> {
      const answer = await call<Body>(method, path, body);
      if (answer.status >= 300)
        throw new Error(`${method} ${path} gave ${answer.status}: ${JSON.stringify(answer.body)}`);
      return answer.body;
    },
  };
}
