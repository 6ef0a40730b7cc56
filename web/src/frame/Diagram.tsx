import { Graph, layout } from "@dagrejs/dagre";
import { useElementSize } from "@mantine/hooks";
import { useId, useMemo } from "react";
import { toneOf } from "@/ui/Tag";
import { Arrowhead, type Box, curve, type Point, smallestScale, widthOf } from "./drawing";
import type { Machine } from "./machine";

interface Arrow extends Box {
  points?: Point[];
}

const nodeHeight = 32;
const margin = 20;

function arrange(machine: Machine, direction: "LR" | "TB", room: number) {
  const graph = new Graph({ multigraph: true });
  const size = {
    rankdir: direction,
    nodesep: 22,
    edgesep: 14,
    ranksep: direction === "LR" ? 30 : 26,
    marginx: margin,
    marginy: 8,
    width: 0,
    height: 0,
  };
  graph.setGraph(size);
  const states = [...new Set(machine.states)];
  const nodes = states.map((state, i) => {
    const box: Box = { width: widthOf(state, 7.2) + 30 + room, height: nodeHeight };
    graph.setNode(String(i), box);
    return { state, box };
  });
  const edges = (machine.transitions ?? [])
    .flatMap(({ name, from, to }) => from.map((source) => ({ name, from: source, to })))
    .filter(({ from, to }) => states.includes(from) && states.includes(to))
    .map((edge, i) => {
      const arrow: Arrow & { labelpos: "c" } = { width: widthOf(edge.name, 6) + 8, height: 14, labelpos: "c" };
      graph.setEdge(String(states.indexOf(edge.from)), String(states.indexOf(edge.to)), arrow, String(i));
      return { ...edge, arrow };
    });
  if (nodes.length > 0) layout(graph);
  return { nodes, edges, width: size.width, height: size.height };
}

interface DiagramProps {
  machine: Machine;
  current?: string;
  /** How many entities are in each state. */
  counts?: Map<string, number>;
  /** Its names are the server's own, and so are shown as words. */
  builtIn?: boolean;
}

export function Diagram({ machine, current, counts, builtIn }: DiagramProps) {
  const shown = (name: string) => (builtIn ? name.replaceAll("_", " ") : name);
  const marker = useId();
  const { ref, width: available } = useElementSize<HTMLDivElement>();
  const room = counts ? widthOf(Math.max(0, ...counts.values()).toLocaleString(), 7) + 10 : 0;
  const { nodes, edges, width, height } = useMemo(() => {
    const across = arrange(machine, "LR", room);
    return available && across.width * smallestScale > available ? arrange(machine, "TB", room) : across;
  }, [machine, room, available]);
  const description = `States: ${machine.states.join(", ")}.${current ? ` Now ${current}.` : ""}`;

  return (
    <div ref={ref} className="diagram">
      <svg role="img" aria-label={description} viewBox={`0 0 ${width} ${height}`} width={width}>
        <Arrowhead id={marker} />
        {edges.map(({ name, from, arrow }, i) => (
          <g key={i} className="diagram-edge" data-open={from === current || undefined}>
            <path d={curve(arrow.points ?? [])} markerEnd={`url(#${marker})`} />
            <text x={arrow.x} y={arrow.y}>
              {shown(name)}
            </text>
          </g>
        ))}
        {nodes.map(({ state, box: { x = 0, y = 0, width, height } }) => (
          <g
            key={state}
            className="diagram-state"
            data-tone={state === current ? toneOf(state) : undefined}
            transform={`translate(${x - width / 2},${y - height / 2})`}
          >
            {state === machine.initial && <circle cx={-9} cy={height / 2} r={3.5} />}
            <rect width={width} height={height} rx={9} />
            {!edges.some((edge) => edge.from === state) && (
              <rect x={3} y={3} width={width - 6} height={height - 6} rx={6} />
            )}
            <text x={width / 2} y={height / 2}>
              {shown(state)}
              {counts && <tspan dx={8}>{(counts.get(state) ?? 0).toLocaleString()}</tspan>}
            </text>
          </g>
        ))}
      </svg>
    </div>
  );
}
