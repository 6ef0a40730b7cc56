// The frame that every resource's page has: its state on its machine, its moves, its facts and its history.
import { Stack } from "@mantine/core";
import type { ReactNode } from "react";
import { useParams } from "react-router";
import { type Need, useCan } from "@/api/me";
import type { Place } from "@/api/queries";
import { Columns, type Fact, Facts, Page, type PageProps, Panel } from "@/ui/Page";
import { State } from "@/ui/Tag";
import { Dim, Json, Mono } from "@/ui/text";
import { Time } from "@/ui/Time";
import { Diagram } from "./Diagram";
import { type Above, History } from "./History";
import { Moves, type Moving } from "./Moves";

interface Resource {
  id: string;
  version: number;
  created_at: string;
  updated_at: string;
  state_changed_at?: string;
}

interface FrameProps extends PageProps {
  place: Place<Above<"/history">>;
  resource: Resource;
  /** Without it, the caller gets neither the moves nor the actions. */
  write: Need;
  /** For a resource that has a state. */
  moving?: Moving;
  facts: Fact[];
  /** Below the facts. */
  aside?: ReactNode;
  /** Beside the actions, for everyone. */
  tools?: ReactNode;
}

export const useId = () => useParams().id ?? "";

export function ResourcePage({
  place,
  resource,
  write,
  moving,
  facts,
  aside,
  badges,
  actions,
  tools,
  children,
  ...page
}: FrameProps) {
  const writable = useCan()(write);
  return (
    <Page
      {...page}
      badges={
        <>
          {moving && <State state={moving.resource.state} verbatim={moving.verbatim} />}
          {badges}
        </>
      }
      actions={
        <>
          {writable && moving && <Moves {...moving} />}
          {writable && actions}
          {tools}
        </>
      }
    >
      <Columns>
        <Stack>
          {children}
          {moving?.machine && (
            <Panel
              title="Lifecycle"
              aside={
                resource.state_changed_at && (
                  <Dim>
                    Last moved <Time at={resource.state_changed_at} />
                  </Dim>
                )
              }
            >
              <Diagram machine={moving.machine} current={moving.resource.state} builtIn={!moving.verbatim} />
            </Panel>
          )}
          <History place={place} />
        </Stack>
        <Stack>
          <Panel title="Details">
            <Facts
              facts={[
                ...facts,
                ["Created", <Time at={resource.created_at} />],
                ["Updated", <Time at={resource.updated_at} />],
                ["Version", resource.version],
                ["ID", <Mono>{resource.id}</Mono>],
              ]}
            />
          </Panel>
          {aside}
        </Stack>
      </Columns>
    </Page>
  );
}

/** Free-form JSON, if there is any. */
export function JsonPanel({ title, value }: { title: string; value: object }) {
  return (
    Object.keys(value).length > 0 && (
      <Panel title={title}>
        <Json label={title} value={value} />
      </Panel>
    )
  );
}
