import { AppShell, Box, CloseButton, Group, Menu, Text, UnstyledButton } from "@mantine/core";
import { IconCheck, IconSelector } from "@tabler/icons-react";
import { Link, useLocation } from "react-router";
import { useCan, useMe, useOrganization } from "@/api/me";
import { switchOrganization } from "@/api/session";
import { words } from "@/ui/words";
import { groups, type Section } from "./sections";

function OrganizationSwitcher() {
  const { memberships } = useMe();
  const current = useOrganization();
  return (
    <Menu width="target">
      <Menu.Target>
        <UnstyledButton className="switcher" miw={0} title="Switch organization">
          <img src="/logo.svg" alt="" width={28} height={28} />
          <Box flex={1} miw={0}>
            <Text size="sm" fw={620} lh={1.25} lineClamp={2}>
              {current?.organization_name ?? "CommandCentral"}
            </Text>
            <Text size="xs" c="dimmed" lh={1.25}>
              {current ? words(current.role) : "No organization"}
            </Text>
          </Box>
          <IconSelector size={15} />
        </UnstyledButton>
      </Menu.Target>
      <Menu.Dropdown mah="70dvh" style={{ overflowY: "auto" }}>
        <Menu.Label>{current ? "Your organizations" : "You belong to no organization"}</Menu.Label>
        {memberships.map((m) => (
          <Menu.Item
            key={m.id}
            onClick={() => switchOrganization(m.organization_id)}
            rightSection={m === current && <IconCheck size={15} />}
          >
            {m.organization_name}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

export function Sidebar({ close }: { close: () => void }) {
  const can = useCan();
  const { pathname } = useLocation();
  const isHere = (section: Section) =>
    [section, ...(section.also ?? [])].some(({ to }) => `${pathname}/`.startsWith(`${to}/`));
  const usable = groups
    .map((group) => ({ ...group, sections: group.sections.filter((s) => can(s.need)) }))
    .filter((g) => g.sections.length);
  return (
    <>
      <Group p={8} pb={4} gap={4} wrap="nowrap">
        <OrganizationSwitcher />
        <CloseButton hiddenFrom="md" size="lg" onClick={close} aria-label="Close the navigation" />
      </Group>
      <AppShell.Section grow p={8} style={{ overflowY: "auto" }}>
        {usable.map(({ heading, sections }) => (
          <div key={heading ?? ""}>
            {heading && <div className="nav-heading">{heading}</div>}
            {sections.map((section) => (
              <Link
                key={section.to}
                to={section.to}
                className="nav-link"
                aria-current={isHere(section) ? "page" : undefined}
                onClick={close}
              >
                <section.icon size={17} stroke={1.7} />
                {section.label}
              </Link>
            ))}
          </div>
        ))}
      </AppShell.Section>
    </>
  );
}
