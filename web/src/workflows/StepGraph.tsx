import { Graph, layout } from "@dagrejs/dagre";
import { useElementSize } from "@mantine/hooks";
import { useId, useMemo } from "react";
import type { StepProgress } from "@/api/schema";
import { Arrowhead, type Box, curve, type Point, smallestScale, widthOf } from "@/frame/drawing";
import { words } from "@/ui/words";
import { toneOfStep } from "./workflow";
import "./graph.css";

/** A step of a definition, or with a state, of a run. */
export interface Node {
  id: string;
  after?: string[];
  type?: string;
  state?: StepProgress["state"];
}

const longestLabel = 28;

function labels({ id, type = "", state }: Node) {
  const letters = Array.from(id);
  return {
    name: letters.length > longestLabel ? `${letters.slice(0, longestLabel - 1).join("")}…` : id,
    note: state ? `${words(type)} · ${state}` : words(type),
  };
}

function arrange(steps: Node[], rankdir: "LR" | "TB") {
  const graph = new Graph();
  const size = {
    rankdir,
    nodesep: 18,
    ranksep: rankdir === "LR" ? 34 : 26,
    marginx: 2,
    marginy: 2,
    width: 0,
    height: 0,
  };
  graph.setGraph(size);
  const nodes = steps.map((step, i) => {
    const { name, note } = labels(step);
    const box: Box = { width: Math.max(widthOf(name, 7.4), widthOf(note, 5.8)) + 24, height: 48 };
    graph.setNode(String(i), box);
    return { step, name, note, box };
  });
  // A definition that is being typed may name steps that are not there, or itself.
  const edges = steps.flatMap((step, to) =>
    steps.flatMap((earlier, from) => {
      if (from === to || !step.after?.includes(earlier.id)) return [];
      const arrow: { points?: Point[] } = {};
      graph.setEdge(String(from), String(to), arrow);
      return [{ arrow, passed: earlier.state === "completed" || earlier.state === "compensated" }];
    }),
  );
  if (nodes.length > 0) layout(graph);
  return { nodes, edges, width: size.width, height: size.height };
}

function describe({ id, after = [], state }: Node) {
  return `${id}${after.length ? ` after ${after.join(" and ")}` : ""}${state ? `: ${state}` : ""}.`;
}

export function StepGraph({ steps }: { steps: Node[] }) {
  const marker = useId();
  const { ref, width: available } = useElementSize<HTMLDivElement>();
  const { nodes, edges, width, height } = useMemo(() => {
    const across = arrange(steps, "LR");
    return available && across.width * smallestScale > available ? arrange(steps, "TB") : across;
  }, [steps, available]);

  return (
    <div ref={ref} className="diagram">
      <svg role="img" aria-label={steps.map(describe).join(" ")} viewBox={`0 0 ${width} ${height}`} width={width}>
        <Arrowhead id={marker} />
        {edges.map(({ arrow, passed }, i) => (
          <g key={i} className="diagram-edge" data-open={passed || undefined}>
            <path d={curve(arrow.points ?? [])} markerEnd={`url(#${marker})`} />
          </g>
        ))}
        {nodes.map(({ step: { state }, name, note, box: { x = 0, y = 0, width, height } }, i) => (
          <g
            key={i}
            className="diagram-state diagram-step"
            data-state={state}
            data-tone={state && state !== "pending" && state !== "skipped" ? toneOfStep(state) : undefined}
            transform={`translate(${x - width / 2},${y - height / 2})`}
          >
            <rect width={width} height={height} rx={9} />
            <text x={width / 2} y={17}>
              {name}
            </text>
            <text x={width / 2} y={33}>
              {note}
            </text>
          </g>
        ))}
      </svg>
    </div>
  );
}
