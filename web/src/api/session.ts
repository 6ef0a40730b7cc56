// The sign-in. The access token lives only in memory, and the refresh token in a cookie that no
// script can read. That cookie opens only with the browser key, which only this origin can read.
import createClient from "openapi-fetch";
import { randomText } from "./idempotency";
import { ApiError, hasCode } from "./problem";
import type { BrowserTokens, Login, paths } from "./schema";

const keyItem = "cc.browser-key";

const earlyRefreshMs = 30_000;

const auth = createClient<paths>({
  // A refresh that a reload cuts off must still store its cookie.
  fetch: (request) => fetch(request, { keepalive: true }).catch(() => Promise.reject(ApiError.unreachable())),
});

let access: { token: string; expires: number } | undefined;
let refreshing: Promise<string> | undefined;

const withKey = (key: string) => ({ header: { "X-Browser-Key": key } });

export const isSignedIn = () => localStorage.getItem(keyItem) !== null;

function keep({ data, error, response }: { data?: BrowserTokens; error?: unknown; response: Response }) {
  if (!data) throw ApiError.from(response.status, error);
  access = { token: data.access_token, expires: Date.now() + data.expires_in * 1000 - earlyRefreshMs };
  return access.token;
}

export async function signIn(body: Login) {
  const key = randomText();
  keep(await auth.POST("/api/v1/auth/browser/login", { body, params: withKey(key) }));
  localStorage.setItem(keyItem, key);
}

/** Ends the sign-in. Without its key the cookie is useless, even if the server could not be told. */
export async function signOut(then = "/") {
  try {
    const headers = { Authorization: `Bearer ${await accessToken()}` };
    await auth.POST("/api/v1/auth/browser/logout", { headers, params: withKey(localStorage.getItem(keyItem) ?? "") });
  } finally {
    localStorage.removeItem(keyItem);
    reloadUnasked(then);
  }
}

/** Returns an access token that is neither about to expire nor the one that was `refused`. */
export async function accessToken(refused?: string): Promise<string> {
  if (access && access.token !== refused && Date.now() < access.expires) return access.token;
  refreshing ??= refresh().finally(() => (refreshing = undefined));
  return refreshing;
}

async function refresh() {
  try {
    return keep(
      await auth.POST("/api/v1/auth/browser/refresh", { params: withKey(localStorage.getItem(keyItem) ?? "") }),
    );
  } catch (error) {
    if (hasCode(error, "unauthenticated", "validation_failed")) {
      // Loading the page anew leaves nothing of this sign-in in memory.
      localStorage.removeItem(keyItem);
      reloadUnasked();
    }
    throw error;
  }
}

/** Follows a sign-in or a sign-out in another tab. */
export function followOtherTabs() {
  addEventListener("storage", (event) => {
    if (event.key === keyItem) reloadUnasked();
  });
}

let ending = false;

/** Whether the page is going because its sign-in has changed. Staying would keep another's data on screen. */
export const isEnding = () => ending;

export function reloadUnasked(at = location.href) {
  ending = true;
  history.replaceState(null, "", at);
  location.reload();
}
