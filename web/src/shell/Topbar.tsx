import { ActionIcon, Burger, Group, Menu, Text, UnstyledButton, useMantineColorScheme } from "@mantine/core";
import { spotlight } from "@mantine/spotlight";
import {
  IconBook2,
  IconCheck,
  IconDeviceDesktop,
  IconFolder,
  IconLogout,
  IconMoon,
  IconSearch,
  IconSun,
  IconUser,
} from "@tabler/icons-react";
import { Link } from "react-router";
import { patch } from "@/api/client";
import { useCan, useMe } from "@/api/me";
import { signOut } from "@/api/session";
import { useAction } from "@/forms/buttons";
import { Picker } from "@/frame/pickers";
import { Initials } from "@/ui/Initials";
import { LiveUpdates } from "./LiveUpdates";

const schemes = [
  { scheme: "light", label: "Light", icon: IconSun },
  { scheme: "dark", label: "Dark", icon: IconMoon },
  { scheme: "auto", label: "As the system", icon: IconDeviceDesktop },
] as const;

function ProjectSwitcher() {
  const choose = useAction((active_project_id: string | null) => patch("/api/v1/me", { body: { active_project_id } }));
  return (
    <Picker
      kind="project"
      aria-label="Active project"
      placeholder="All projects"
      leftSection={<IconFolder size={16} />}
      variant="filled"
      w={240}
      miw={0}
      value={useMe().active_project_id}
      onChange={choose.mutate}
    />
  );
}

function AccountMenu() {
  const me = useMe();
  const { colorScheme, setColorScheme } = useMantineColorScheme();
  return (
    <Menu position="bottom-end" width={230}>
      <Menu.Target>
        <ActionIcon variant="transparent" size={32} radius="xl" aria-label="Your account">
          <Initials name={me.name ?? me.email} size={32} />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Label>{me.email}</Menu.Label>
        <Menu.Item component={Link} to="/profile" leftSection={<IconUser size={16} />}>
          Your profile
        </Menu.Item>
        <Menu.Item component="a" href="/docs" target="_blank" leftSection={<IconBook2 size={16} />}>
          API reference
        </Menu.Item>
        <Menu.Divider />
        {schemes.map(({ scheme, label, icon: Symbol }) => (
          <Menu.Item
            key={scheme}
            leftSection={<Symbol size={16} />}
            rightSection={scheme === colorScheme && <IconCheck size={15} />}
            onClick={() => setColorScheme(scheme)}
          >
            {label}
          </Menu.Item>
        ))}
        <Menu.Divider />
        <Menu.Item leftSection={<IconLogout size={16} />} onClick={() => void signOut()}>
          Sign out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}

export function Topbar({ openNavigation }: { openNavigation: () => void }) {
  const can = useCan();
  return (
    <Group h="100%" px={{ base: 12, sm: 24 }} gap="sm" wrap="nowrap">
      <Burger size="sm" hiddenFrom="md" onClick={openNavigation} aria-label="Open the navigation" />
      {can("projects:read") && <ProjectSwitcher />}
      <Group gap="md" ml="auto" wrap="nowrap">
        <LiveUpdates />
        <UnstyledButton
          className="finder"
          w={{ sm: 260 }}
          onClick={spotlight.open}
          aria-label="Find anything"
          aria-keyshortcuts="Control+K"
        >
          <IconSearch size={15} />
          <Text span inherit visibleFrom="sm">
            Find anything
          </Text>
          <Text component="kbd" visibleFrom="sm" aria-hidden>
            {navigator.userAgent.includes("Mac") ? "⌘ K" : "Ctrl K"}
          </Text>
        </UnstyledButton>
        <AccountMenu />
      </Group>
    </Group>
  );
}
