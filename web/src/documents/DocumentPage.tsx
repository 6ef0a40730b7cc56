import { IconDownload, IconFileText } from "@tabler/icons-react";
import { useQuery } from "@tanstack/react-query";
import { download, get, getText, remove } from "@/api/client";
import { useMe } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Content, Document } from "@/api/schema";
import { ActionButton, ConfirmButton } from "@/forms/buttons";
import { EditButton, EditForm, pick } from "@/forms/EditForm";
import { JsonField, ListField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { useSeen } from "@/forms/seen";
import { useLifecycle } from "@/frame/machine";
import { Ref, Refs } from "@/frame/names";
import { RefField, RefsField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { JsonPanel, ResourcePage, useId } from "@/frame/ResourcePage";
import { DialogButton } from "@/ui/dialog";
import { Facts, Panel } from "@/ui/Page";
import { Empty, Loaded, Notice } from "@/ui/states";
import { Tags } from "@/ui/Tag";
import { Code, Dim, Mono, Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { ableToEdit, AccessListField, addRevision, FileField, ReadersField, Restricted, size } from "./document";

const content = "/api/v1/documents/{id}/content";
const longestPreview = 256 * 1024;

const isText = ({ content_type, filename }: Content) =>
  /^text\/|[/+](json|xml|yaml)\b/.test(content_type) || /\.(md|txt|ya?ml|toml|log)$/i.test(filename ?? "");

/** The source of a text file. Nothing in it is ever rendered. */
function Preview({ id, revision }: { id: string; revision: number }) {
  const text = useQuery({
    queryKey: ["content", id, revision],
    queryFn: () => getText(content, { path: { id }, query: { revision: String(revision) } }),
    staleTime: "static",
  });
  return (
    <Panel title="Content" aside={<Dim>Revision {revision}</Dim>}>
      <Loaded query={text}>{(source) => <Code label="Content">{source}</Code>}</Loaded>
    </Panel>
  );
}

function Download({ of: { id, title }, revision, small }: { of: Document; revision: Content; small?: boolean }) {
  const query = { revision: String(revision.revision) };
  return (
    <ActionButton
      size={small ? "xs" : undefined}
      aria-label={small ? `Download revision ${revision.revision}` : undefined}
      leftSection={<IconDownload size={15} />}
      run={() => download(revision.filename ?? title, content, { path: { id }, query })}
    >
      Download
    </ActionButton>
  );
}

function Revisions({ of }: { of: Document }) {
  return (
    <ResourceList
      at="/api/v1/documents/{id}/revisions"
      path={{ id: of.id }}
      query={{ limit: 10 }}
      title="Revisions"
      columns={[
        { label: "No.", cell: (r) => r.revision },
        {
          label: "File",
          cell: (r) => (
            <>
              {r.filename ?? r.content_type} <Dim>{size(r.size)}</Dim>
              <Sub>
                <Mono>{r.cid}</Mono>
              </Sub>
            </>
          ),
        },
        {
          label: "Added",
          wide: true,
          cell: (r) => (
            <>
              <Time at={r.created_at} />
              <Sub>
                <Ref kind="caller" id={r.created_by} />
              </Sub>
            </>
          ),
        },
        { label: "Copy", cell: (r) => <Download of={of} revision={r} small /> },
      ]}
      empty={
        <Empty icon={IconFileText} title="No content yet">
          Upload a file. Each later one is a new revision, and the earlier ones stay.
        </Empty>
      }
    />
  );
}

function Upload({ to }: { to: Document }) {
  const initial: { file: File | null } = { file: null };
  const overSeen = useSeen(to, {
    read: () => get("/api/v1/documents/{id}", { path: { id: to.id } }),
    advice: "Add your revision again to put it after theirs.",
  });
  const add = (file: File) =>
    overSeen(async (version) => (await addRevision({ id: to.id, version }, file)).version > version);
  return (
    <Form
      initial={initial}
      submit={({ file }) => (file ? add(file) : Promise.reject(new Error("Choose a file first.")))}
      action="Add the revision"
      done={(added) =>
        added ? "Uploaded" : { unchanged: "It is the same as the latest revision, so none was added." }
      }
    >
      {(field) => <FileField {...field.file} label="File" required first />}
    </Form>
  );
}

const here = ({ id }: Document) => place("/api/v1/documents/{id}", { id });

type Holders = Pick<Document, "owner_id" | "readers" | "editors">;

function rightOf(user: string, { owner_id, readers, editors }: Holders) {
  if (owner_id === user || editors?.includes(user) || (!readers && !editors)) return "edit";
  return !readers || readers.includes(user) ? "read" : "none";
}

function LosingAccess({ before, after }: { before: Holders; after: Holders }) {
  const { id } = useMe();
  const right = rightOf(id, after);
  if (right === "edit" || right === rightOf(id, before)) return null;
  return (
    <Notice tone="amber">
      {right === "none"
        ? "You will no longer see this document, and cannot undo that yourself. To keep it, add yourself to its editors."
        : "You will still see this document, but can no longer change it."}
    </Notice>
  );
}

function Access({ to, editable }: { to: Document; editable: boolean }) {
  const { owner_id, readers, editors } = to;
  const change = (
    <DialogButton label="Change" title="Who has access" size="xs">
      <EditForm
        place={here(to)}
        resource={to}
        values={(d) => ({ owner_id: d.owner_id, readers: d.readers, editors: d.editors })}
      >
        {(field, values) => (
          <>
            <RefField {...field.owner_id} kind="caller" able={ableToEdit(to.project_id)} label="Owner" />
            <ReadersField {...field.readers} project={to.project_id} />
            <AccessListField
              {...field.editors}
              able={ableToEdit(to.project_id)}
              label="Editors"
              question="Name its editors"
              hint="Only they and its owner can then change it."
            />
            <LosingAccess before={to} after={values} />
          </>
        )}
      </EditForm>
    </DialogButton>
  );
  const everyone = to.project_id ? "Everyone in the project" : "Everyone";
  return (
    <Panel title="Access" aside={editable && change}>
      <Facts
        facts={[
          ["Owner", <Ref kind="caller" id={owner_id} />],
          ["Readers", readers ? <Refs kind="caller" ids={readers} /> : everyone],
          ["Editors", (editors ?? readers) ? <Refs kind="caller" ids={editors ?? []} /> : everyone],
        ]}
      />
    </Panel>
  );
}

function Edit({ of }: { of: Document }) {
  return (
    <EditButton
      title="Edit document"
      place={here(of)}
      resource={of}
      values={(d) => pick(d, "title", "tags", "decision_ids", "incident_ids", "policy_ids", "metadata")}
    >
      {(field) => (
        <>
          <TextField {...field.title} label="Title" required first />
          <ListField {...field.tags} label="Tags" />
          <RefsField {...field.decision_ids} kind="decision" label="Decisions" />
          <RefsField {...field.incident_ids} kind="incident" label="Incidents" />
          <RefsField {...field.policy_ids} kind="policy" open={false} label="Policies" />
          <JsonField {...field.metadata} label="Metadata" />
        </>
      )}
    </EditButton>
  );
}

export function DocumentPage() {
  const path = { id: useId() };
  const doc = useResource(place("/api/v1/documents/{id}", path));
  const me = useMe();
  const entrusted = doc.owner_id === me.id || doc.editors?.includes(me.id) === true;
  const editable = entrusted || (!doc.readers && !doc.editors);
  const shares =
    me.permissions["documents:write"] === true && (entrusted || me.role === "owner" || me.role === "admin");
  const latest = doc.content;
  return (
    <ResourcePage
      place={here(doc)}
      resource={doc}
      write="documents:write"
      moving={{
        place: here(doc),
        resource: editable ? doc : { ...doc, allowed_transitions: [] },
        machine: useLifecycle("document"),
      }}
      parent={{ label: "Documents", to: "/documents" }}
      title={doc.title}
      badges={doc.readers && <Restricted />}
      actions={
        editable &&
        doc.state !== "archived" && (
          <>
            <DialogButton label="Upload" title="Upload a revision">
              <Upload to={doc} />
            </DialogButton>
            <Edit of={doc} />
            {doc.state === "draft" && (
              <ConfirmButton
                label="Delete"
                title="Delete this draft?"
                run={() => remove("/api/v1/documents/{id}", { path })}
                done="Draft deleted"
                leaveTo="/documents"
              >
                {doc.title} is gone for good, with its revisions. Its audit entries stay.
              </ConfirmButton>
            )}
          </>
        )
      }
      tools={latest && <Download of={doc} revision={latest} />}
      facts={[
        ["Project", doc.project_id && <Ref kind="project" id={doc.project_id} />],
        ["Tags", doc.tags.length > 0 && <Tags values={doc.tags} />],
        ["Decisions", doc.decision_ids.length > 0 && <Refs kind="decision" ids={doc.decision_ids} />],
        ["Incidents", doc.incident_ids.length > 0 && <Refs kind="incident" ids={doc.incident_ids} />],
        ["Policies", doc.policy_ids.length > 0 && <Refs kind="policy" ids={doc.policy_ids} />],
      ]}
      aside={
        <>
          <Access to={doc} editable={shares} />
          <JsonPanel title="Metadata" value={doc.metadata} />
        </>
      }
    >
      {latest && isText(latest) && latest.size <= longestPreview && <Preview id={doc.id} revision={latest.revision} />}
      <Revisions of={doc} />
    </ResourcePage>
  );
}
