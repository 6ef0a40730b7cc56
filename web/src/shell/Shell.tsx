import { AppShell } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { Suspense, useState } from "react";
import { Outlet, ScrollRestoration, useLocation } from "react-router";
import { SignIn } from "@/account/SignIn";
import { isSignedIn } from "@/api/session";
import { DialogHost } from "@/ui/dialog";
import { Loading } from "@/ui/states";
import { Banners } from "./Banners";
import { Palette } from "./Palette";
import { Sidebar } from "./Sidebar";
import { Topbar } from "./Topbar";
import "./shell.css";

/** Signing in happens at the address that was asked for, so a link from an alert opens where it points. */
export function Shell() {
  const [signedIn, setSignedIn] = useState(isSignedIn);
  if (!signedIn) return <SignIn then={() => setSignedIn(true)} />;
  return (
    <Suspense>
      <Layout />
    </Suspense>
  );
}

function Layout() {
  const { pathname } = useLocation();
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
