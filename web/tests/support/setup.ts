import { startServer } from "./server";

export default async function setup() {
  const { url, stop } = await startServer({ CC_WEBHOOK_ALLOW_PRIVATE: "true" });
  process.env.SERVER_URL = url;
  return stop;
}
