import "@fontsource-variable/inter/wght.css";
import "@mantine/core/styles.css";
import "@mantine/notifications/styles.css";
import "@mantine/spotlight/styles.css";
import "./ui/ui.css";
import "./ui/page.css";
import "./ui/lists.css";

import { MantineProvider } from "@mantine/core";
import { Notifications } from "@mantine/notifications";
import { QueryClientProvider } from "@tanstack/react-query";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { RouterProvider } from "react-router/dom";
import { addressChanges, basePath } from "./api/organization";
import { ApiError } from "./api/problem";
import { queryClient } from "./api/queries";
import { followOtherTabs } from "./api/session";
import { createRouter } from "./router";
import { theme, variables } from "./theme";

followOtherTabs();

/** A refusal that the page explains is no fault of the console's. */
function report(error: unknown) {
  if (!(error instanceof ApiError)) console.error(error);
}

const root = createRoot(document.getElementById("root") ?? document.body, { onCaughtError: report });
let router: ReturnType<typeof createRouter> | undefined;

/** A router's base path is fixed, so an address that gains its organization needs a new one. */
function render() {
  router?.dispose();
  router = createRouter(basePath());
  root.render(
    <StrictMode>
      <MantineProvider theme={theme} cssVariablesResolver={variables} defaultColorScheme="auto">
        <QueryClientProvider client={queryClient}>
          <Notifications position="bottom-right" limit={3} />
          <RouterProvider key={basePath()} router={router} onError={report} />
        </QueryClientProvider>
      </MantineProvider>
    </StrictMode>,
  );
}

render();
addressChanges.addEventListener("change", render);
addEventListener("popstate", () => {
  if (router?.basename !== basePath()) location.reload();
});
