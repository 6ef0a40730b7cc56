import { AppShell } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { lazy, Suspense, useState } from "react";
import { Outlet, ScrollRestoration, useLocation } from "react-router";
import { SignIn } from "@/account/SignIn";
import { isSignedIn } from "@/api/session";
import { DialogHost } from "@/ui/dialog";
import { Loading } from "@/ui/states";
import { Banners } from "./Banners";
import { useGuided } from "./guide";
import { Palette } from "./Palette";
import { Sidebar } from "./Sidebar";
import { Topbar } from "./Topbar";
import "./shell.css";

const NextStep = lazy(async () => ({ default: (await import("@/home/FirstSteps")).NextStep }));

/** Signing in happens at the address that was asked for, so a link from an alert opens where it points. */
export function Shell() {
  const [signedIn, setSignedIn] = useState(isSignedIn);
  if (!signedIn) return <SignIn then={() => setSignedIn(true)} />;
  return (
    <Suspense fallback={<Loading rows={6} />}>
      <Layout />
    </Suspense>
  );
}

function Layout() {
  const { pathname } = useLocation();
  const [guided] = useGuided();
  const [navigating, navigation] = useDisclosure();
  return (
    <DialogHost>
      <AppShell
        layout="alt"
        header={{ height: 54 }}
        navbar={{ width: 228, breakpoint: "md", collapsed: { mobile: !navigating } }}
        transitionDuration={120}
      >
        <a className="skip" href="#content">
          Skip to the content
        </a>
        <AppShell.Navbar className="sidebar" aria-label="Main">
          <Sidebar close={navigation.close} />
        </AppShell.Navbar>
        <AppShell.Header className="topbar">
          <Topbar openNavigation={navigation.open} />
        </AppShell.Header>
        <AppShell.Main>
          <Banners />
          {guided && pathname !== "/" && (
            <Suspense>
              <NextStep />
            </Suspense>
          )}
          <div className="content" id="content" tabIndex={-1}>
            <Suspense key={pathname} fallback={<Loading rows={6} />}>
              <Outlet />
            </Suspense>
          </div>
        </AppShell.Main>
      </AppShell>
      <Palette />
      <ScrollRestoration />
    </DialogHost>
  );
}
