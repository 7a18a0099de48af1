// Reads the scene out of the page, and joins the parts to one player.

import { bindCommands, bindFinder, transport, viewCommands } from "./controls.js";
import { showDetails } from "./details.js";
import { byId } from "./dom.js";
import { goalList, planList } from "./lists.js";
import { Live } from "./live.js";
import { Player } from "./player.js";
import { Stage } from "./stage.js";
import { Timeline } from "./timeline.js";

/** @import { Scene, Snapshot } from "./types.js" */

/** @param {Scene} scene */
function showHeading({ title, summary, failure }) {
  document.title = `${title} · talplan`;
  byId("title", HTMLElement).textContent = title;
  byId("summary", HTMLElement).textContent = summary;
  byId("failure", HTMLElement).hidden = !failure;
  byId("failure-text", HTMLElement).textContent = failure?.message ?? "";
}

/** @param {Scene | Snapshot} data */
function start(data) {
  const player = new Player("scene" in data ? data.scene : data);
  showHeading(player.scene);
  const timeline = new Timeline(player);
  const stage = new Stage(player);
  const reveal = (/** @type {number} */ object) => {
    player.select(object);
    stage.reveal(object);
  };
  const details = () => {
    const figure = stage.world.figures.get(player.selected ?? -1);
    const pose = figure && stage.poses.get(figure);
    showDetails(player, pose, pose ? stage.across(pose) : 0.5);
  };
  const lists = [goalList(player, reveal), planList(player)];
  player.renderers.push(
    () => stage.render(),
    () => timeline.render(),
    ...lists,
    details,
    transport(player),
  );

  const follow = (/** @type {Snapshot} */ { scene, time }) => {
    player.load(scene);
    showHeading(scene);
    timeline.load();
    stage.load();
    player.glideTo(time);
  };
  const steering = "scene" in data ? new Live(data, follow).commands() : [];
  bindCommands([...steering, ...viewCommands(player, stage, timeline)]);
  bindFinder(player, reveal);

  const toFailure = () => player.seek(player.scene.failure?.time ?? 0);
  byId("show-failure", HTMLElement).addEventListener("click", toFailure);
  if (!("scene" in data)) toFailure();
}

start(JSON.parse(byId("scene", HTMLScriptElement).text));
