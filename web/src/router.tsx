import { createBrowserRouter } from "react-router";
import { AcceptInvitation } from "./account/AcceptInvitation";
import { ResetPassword } from "./account/ResetPassword";
import { kinds, pagesOf } from "./resources/kinds";
import { pagesIn } from "./resources/resource";
import { Broken, Guard, NotFound } from "./shell/dead-ends";
import { Shell } from "./shell/Shell";

const pages = [
  ...pagesIn(() => import("./home/Home"), { "/": "Home" }),
  ...pagesIn(() => import("./account/Profile"), { "/profile": "ProfilePage" }),
  ...Object.values(kinds).flatMap(pagesOf),
].map(({ path, need, Page }) => ({
  path,
  element: (
    <Guard need={need}>
      <Page />
    </Guard>
  ),
}));

const routes = [
  {
    ErrorBoundary: Broken,
    children: [
      { path: "accept-invitation", Component: AcceptInvitation },
      { path: "reset-password", Component: ResetPassword },
      {
        Component: Shell,
        children: [{ ErrorBoundary: Broken, children: [...pages, { path: "*", Component: NotFound }] }],
      },
    ],
  },
];

export const createRouter = (basename: string) => createBrowserRouter(routes, { basename });
