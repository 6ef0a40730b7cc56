import { Stack, Text } from "@mantine/core";
import { Fragment } from "react";
import type { Approval } from "@/api/schema";
import { Facts, Panel } from "@/ui/Page";
import { Tags } from "@/ui/Tag";
import { Json, Mono, OutsideLink } from "@/ui/text";

const entriesOf = (value: unknown): [string, unknown][] =>
  typeof value === "object" && value !== null ? Object.entries(value) : [];

function Value({ name, value }: { name: string; value: unknown }) {
  if (typeof value === "string" && /^https?:\/\/\S+$/i.test(value)) return <OutsideLink href={value} />;
  if (entriesOf(value).length > 0) return <Json label={name} value={value} />;
  return <Mono>{typeof value === "string" ? value : JSON.stringify(value)}</Mono>;
}

/** The resource as it was when the approval was asked for. Its extra data is where a pipeline says what it would ship. */
export function Snapshot({ approval: { target } }: { approval: Approval }) {
  if (!target) return null;
  const affects = Array.isArray(target.affects) ? target.affects.map(String) : [];
  const extra = entriesOf(target.extra_data);
  return (
    <Panel title="The target when this was asked for">
      <Stack gap="sm">
        <Facts facts={[["Affects", affects.length > 0 && <Tags values={affects} />]]} />
        {extra.length > 0 && (
          <dl className="facts">
            {extra.map(([name, value]) => (
              <Fragment key={name}>
                <dt>
                  <Mono>{name}</Mono>
                </dt>
                <dd>
                  <Value name={name} value={value} />
                </dd>
              </Fragment>
            ))}
          </dl>
        )}
        <details>
          <Text component="summary" size="sm" c="dimmed" w="fit-content" style={{ cursor: "pointer" }}>
            All its fields
          </Text>
          <Json label="The target" value={target} />
        </details>
      </Stack>
    </Panel>
  );
}
