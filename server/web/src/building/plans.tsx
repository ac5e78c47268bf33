// The Plans tab: a storey's plan, or a section, in place of the building.

import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { request, warningsOf } from "../server/api";
import { selectTexts } from "../server/sparql";
import { project } from "../store/holdings";
import { kept } from "../store/kept";
import { Remote, useRemote } from "../store/remote";
import { shownRun } from "../store/rules";
import { ofSources, type Scope, scope } from "../store/scope";
import { sheet } from "../store/stage";
import { Downloads, Line, type Option, optionsOf, Picker, Tick } from "../ui/controls";
import { Caution, Muted, Notice, Pending } from "../ui/notices";
import { seen } from "../viewer/view";

const STOREYS = `SELECT ?name { ?storey a sbim:BuildingStorey ; sbim:name ?name OPTIONAL { ?storey sbim:elevation ?height } }
  GROUP BY ?name ORDER BY MIN(?height)`;
const SCALES = ["50", "100", "200", "500"].map((scale): Option => [scale, `1:${scale}`]);

const choices = kept("sessionStorage", "plan", {
  storey: "",
  scale: "100",
  hasRoutes: false,
  hasFindings: true,
  isSection: false,
});

/** As a picture, in which nothing of a model's can run. */
const drawing = new Remote(async ([path]: [string, unknown], signal) => {
  const response = await request(path, { signal });
  return { picture: await response.blob(), warnings: warningsOf(response) };
});

async function storeysOf({ graphs }: Scope, signal: AbortSignal): Promise<string[]> {
  return (await selectTexts(STOREYS, graphs, signal)).flat();
}

export function Plans(): VNode {
  const [storeys, { scale, hasRoutes, hasFindings, isSection }] = [useRemote(scope.value, storeysOf), choices.value];
  const set = (change: Partial<typeof choices.value>) => (choices.value = { ...choices.value, ...change });
  const storey = storeys.value?.find((name) => name === choices.value.storey) ?? storeys.value?.[0];
  const [line, run] = [seen.value.sectionLine, shownRun.value];
  const cut: Record<string, string> | undefined =
    isSection && line
      ? { section: line.join() }
      : storey === undefined
        ? undefined
        : { storey, routes: String(hasRoutes) };
  const parameters = ofSources(scope.value.sources, { ...cut, scale });
  if (run && hasFindings) parameters.set("findings", `${project.value!.name}@${run.run}`);
  const path = `plan?${parameters.toString()}`;
  const plan = drawing.of(cut && [path, scope.value]);
  useEffect(() => {
    const address = (sheet.value = plan.value && URL.createObjectURL(plan.value.picture));
    return () => {
      sheet.value = undefined;
      if (address) URL.revokeObjectURL(address);
    };
  }, [plan.value]);
  if (!storeys.value)
    return <Pending of={storeys} doing="Listing the storeys" failure="The storeys cannot be listed" />;
  return (
    <>
      <div class="bar status">
        <span class="gap">It prints to scale.</span>
        {plan.value && <Downloads path={path} stem={cut?.storey ?? "section"} formats={["svg", "dxf"]} />}
      </div>
      <div class="form padded">
        <Line label="Storey">
          <Picker
            label="Storey"
            options={optionsOf(storeys.value)}
            value={storey}
            onChange={(storey) => set({ storey, isSection: false })}
          />
        </Line>
        <Line label="Scale">
          <Picker label="Scale" options={SCALES} value={scale} onChange={(scale) => set({ scale })} />
        </Line>
        <Tick isOn={hasRoutes} onChange={(hasRoutes) => set({ hasRoutes })}>
          Escape routes
        </Tick>
        {run && (
          <Tick isOn={hasFindings} onChange={(hasFindings) => set({ hasFindings })}>
            The open findings of run {run.run}
          </Tick>
        )}
        <Tick isOn={isSection && Boolean(line)} disabled={!line} onChange={(isSection) => set({ isSection })}>
          A section<Muted>where the 3D view is cut across X or Y</Muted>
        </Tick>
      </div>
      {cut ? (
        <Pending of={plan} doing="Drawing" failure="It could not be drawn" />
      ) : (
        <Notice title="No storeys" advice="The models in use have no named storey." />
      )}
      {plan.value?.warnings && <Caution>{plan.value.warnings}</Caution>}
    </>
  );
}
