// Calls a server's API, for the commands that have --url.

import { ApiError, messageOf } from "@/lib/platform/api-error";
import { MINUTE } from "@/lib/platform/time";
import { ACCOUNT_HEADER, BASE_PATH, type Query, queryString, webUrlError } from "@/lib/platform/urls";

const TIMEOUT = 5 * MINUTE;

export type Remote = <Result>(method: string, path: string, query?: Query, body?: unknown) => Promise<Result>;

const failure = (message: string): ApiError => new ApiError("unavailable", message);

/** `url` is the server's GATEHOUSE_URL. With `account`, a token of another account is refused. */
export function remoteAt(url: string, account: string | undefined): Remote {
  const [token, urlError] = [process.env.GATEHOUSE_TOKEN?.trim() ?? "", webUrlError(url)];
  if (urlError) throw failure(`--url: ${urlError}`);
  // An error about a header would quote the token.
  if (!/^[\w-]+$/.test(token)) throw failure("With --url, set GATEHOUSE_TOKEN to an administrator's API token.");
  const { origin } = new URL(url);
  const headers = {
    authorization: `Bearer ${token}`,
    "content-type": "application/json",
    ...(account && { [ACCOUNT_HEADER]: account }),
  };
  return async (method, path, query = {}, body = undefined) => {
    const unsure = method === "PUT" ? " Run diff to see whether the file was applied." : "";
    const response = await fetch(`${origin}${BASE_PATH}/api/v1${path}${queryString(query)}`, {
      method,
      headers,
      body: JSON.stringify(body),
      // A redirect could take the file's secrets to another host.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT),
    }).catch((error: Error) => {
      const cause = (error.cause as NodeJS.ErrnoException | undefined)?.code ?? messageOf(error.cause ?? error);
      throw failure(`${origin} could not be reached (${cause}).${unsure}`);
    });
    const answer = await response.json().catch(() => null);
    if (response.ok && answer) return answer;
    if (answer?.code && answer.detail) throw new ApiError(answer.code, answer.detail, answer.errors);
    throw failure(
      `${origin} answered ${response.status}, and not as Gatehouse does. Check that --url is its GATEHOUSE_URL.${unsure}`,
    );
  };
}
