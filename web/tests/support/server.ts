import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const operator = "operator@example.com";
export const password = "correct horse battery staple";

const binary = join(import.meta.dirname, "../../../bin/commandcentral");

/** Starts the built binary on a free port, with a private database of its own. */
export async function startServer(settings: Record<string, string> = {}) {
  const directory = mkdtempSync(join(tmpdir(), "cc-console-"));
  // Under root, PostgreSQL runs as another user, who must reach its directory.
  chmodSync(directory, 0o755);
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("CC_"));
  const server = spawn(binary, ["serve"], {
    env: {
      ...Object.fromEntries(inherited),
      CC_LISTEN: "127.0.0.1:0",
      CC_DATA_DIR: join(directory, "data"),
      CC_ADMIN_EMAIL: operator,
      CC_ADMIN_PASSWORD: password,
      CC_RATE_LIMIT: "0",
      CC_LOG_LEVEL: "error",
      ...settings,
    },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const url = await new Promise<string>((resolve, reject) => {
    server.stdout.on("data", (output: Buffer) => {
      const announced = /is at (\S+)/.exec(output.toString())?.[1];
      if (announced) resolve(announced);
    });
    server.on("error", (cause) => reject(new Error(`${binary} did not start. Build it with make build.`, { cause })));
    server.on("exit", (code) => reject(new Error(`The server ended with status ${String(code)}.`)));
  });
  async function stop() {
    if (server.kill()) await once(server, "exit");
    rmSync(directory, { recursive: true, force: true });
  }
  return { url, stop };
}
