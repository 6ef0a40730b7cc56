import { ActionIcon, CopyButton, Text } from "@mantine/core";
import { IconCheck, IconCopy } from "@tabler/icons-react";
import type { ReactNode } from "react";

export function Dim({ children }: { children: ReactNode }) {
  return (
    <Text span inherit c="dimmed">
      {children}
    </Text>
  );
}

/** The second line of a row. */
export function Sub({ children }: { children: ReactNode }) {
  return (
    <Text component="div" size="xs" c="dimmed" fw={400} lineClamp={1} style={{ overflowWrap: "anywhere" }}>
      {children}
    </Text>
  );
}

export const Mono = ({ children }: { children: ReactNode }) => <span className="mono">{children}</span>;

export const Prose = ({ children }: { children: ReactNode }) => <div className="prose">{children}</div>;

/** A link to an address that someone supplied. Anything but http and https stays text. */
export function OutsideLink({ href, children = href }: { href: string; children?: ReactNode }) {
  return /^https?:\/\//i.test(href) ? (
    <a className="link" href={href} target="_blank" rel="noreferrer noopener">
      {children}
    </a>
  ) : (
    <span>
      {children === href ? (
        href
      ) : (
        <>
          {children} ({href})
        </>
      )}
    </span>
  );
}

export function Code({ label, children }: { label: string; children: string }) {
  return (
    <div className="code">
      <pre className="mono" tabIndex={0} role="group" aria-label={label}>
        {children}
      </pre>
      {/* Browsers give the clipboard only to secure pages. */}
      {isSecureContext && (
        <CopyButton value={children}>
          {({ copied, copy }) => (
            <ActionIcon variant="default" onClick={copy} aria-label={copied ? "Copied" : `Copy ${label}`}>
              {copied ? <IconCheck size={15} /> : <IconCopy size={15} />}
            </ActionIcon>
          )}
        </CopyButton>
      )}
    </div>
  );
}

export function Json({ label, value }: { label: string; value: unknown }) {
  return <Code label={label}>{JSON.stringify(value, null, 2)}</Code>;
}
