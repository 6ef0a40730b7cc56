// Runs in the browser: OpenFeature's own web provider, on its defaults.
import { OFREPWebProvider } from "@openfeature/ofrep-web-provider";
import { OpenFeature } from "@openfeature/web-sdk";

export async function connect(token: string) {
  await OpenFeature.setProviderAndWait(
    new OFREPWebProvider({ baseUrl: location.origin, headers: [["Authorization", `Bearer ${token}`]] }),
  );
}

export const isOn = (flag: string) => OpenFeature.getClient().getBooleanDetails(flag, false);
