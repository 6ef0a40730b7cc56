import { Anchor, Box, Group, Stack, Text, Title } from "@mantine/core";
import { IconChevronLeft } from "@tabler/icons-react";
import { Fragment, type ReactNode, useId } from "react";
import { Link, NavLink } from "react-router";
import type { Tone } from "./Tag";

export interface Destination {
  label: string;
  to: string;
}

export interface PageProps {
  title: string;
  lead?: ReactNode;
  parent?: Destination;
  badges?: ReactNode;
  actions?: ReactNode;
  tabs?: Destination[];
  children?: ReactNode;
}

export function Page({ title, lead, parent, badges, actions, tabs, children }: PageProps) {
  return (
    <Stack gap="md">
      <title>{`${title} · CommandCentral`}</title>
      <div>
        {parent && (
          <Anchor
            component={Link}
            to={parent.to}
            c="dimmed"
            size="sm"
            display="inline-flex"
            mb={4}
            style={{ alignItems: "center" }}
          >
            <IconChevronLeft size={14} style={{ marginLeft: -3 }} />
            {parent.label}
          </Anchor>
        )}
        <Group justify="space-between" align="flex-start" gap="sm">
          <Box flex="1 1 320px" miw={0}>
            <Group gap="4px 10px" mih={36}>
              <Title>{title}</Title>
              {badges}
            </Group>
            {lead && (
              <Text component="div" c="dimmed" size="sm">
                {lead}
              </Text>
            )}
          </Box>
          <Group gap="xs">{actions}</Group>
        </Group>
      </div>
      {tabs && (
        <nav className="tabs" aria-label="Views">
          {tabs.map((tab) => (
            <NavLink key={tab.to} to={tab.to} end>
              {tab.label}
            </NavLink>
          ))}
        </nav>
      )}
      {children}
    </Stack>
  );
}

/** Two columns, of which the second is `aside` wide. On a narrow screen it goes below the first. */
export function Columns({ aside = "340px", children }: { aside?: string; children: ReactNode }) {
  return (
    <Box className="columns" style={{ "--aside": aside }}>
      {children}
    </Box>
  );
}

/** `flush` lets rows and tables reach the panel's edges. */
export function Panel({
  title,
  aside,
  flush,
  children,
}: {
  title?: string;
  aside?: ReactNode;
  flush?: boolean;
  children: ReactNode;
}) {
  const id = useId();
  return (
    <section className="panel" aria-labelledby={title && id}>
      {title && (
        <header>
          <Title order={2} id={id}>
            {title}
          </Title>
          {aside}
        </header>
      )}
      {flush ? children : <Box p="md">{children}</Box>}
    </section>
  );
}

/** A fact without a value is left out. */
export type Fact = [label: string, value: ReactNode];

export function Facts({ facts }: { facts: Fact[] }) {
  const shown = facts.filter(([, value]) => value !== null && value !== undefined && value !== false && value !== "");
  if (shown.length === 0) return null;
  return (
    <dl className="facts">
      {shown.map(([label, value]) => (
        <Fragment key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

export function Stat({
  label,
  value,
  note,
  tone = "gray",
  to,
}: {
  label: string;
  value: ReactNode;
  note?: ReactNode;
  tone?: Tone;
  to?: string;
}) {
  const content = (
    <>
      <Text c="dimmed" size="sm">
        {label}
      </Text>
      <strong>{value ?? "–"}</strong>
      <Text c="dimmed" size="xs" truncate>
        {note ?? "\u00a0"}
      </Text>
    </>
  );
  return to ? (
    <Link className="panel stat" data-tone={tone} to={to}>
      {content}
    </Link>
  ) : (
    <div className="panel stat" data-tone={tone}>
      {content}
    </div>
  );
}

export function More({ to, children = "View all" }: { to: string; children?: ReactNode }) {
  return (
    <Anchor component={Link} to={to} size="sm">
      {children}
    </Anchor>
  );
}
