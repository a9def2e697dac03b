"""The floor plan for Plotly: a map to choose, layers to switch, and details under the pointer."""

import json
from collections import defaultdict
from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.colors import qualitative

from flada.arrays import Floats
from flada.floor.floor import Floor
from flada.floor.segments import segments_of
from flada.scenario.setup import Setup
from flada.scenario.site import Site

from ..cells import number
from ..links import links_of
from .building import ZONE_INK, Stroke, strokes, zone_middles_m
from .floor_map import Best, FloorMap
from .levels import Levels
from .style import INKS, NAMES

SYMBOLS = {"wifi": "triangle-up", "lifi": "square"}
SHADES = [[0, "#ffffff"], [0.5, "#bcd9ee"], [1, "#4f9bcf"]]  # pale, so that lines stay legible
LINK_INKS = {"wifi": INKS["wifi"], "lifi": "#7a5900"}
FEW_ZONES = 20  # the names of more are shown only on request
ONLY_TEXT = "%{hovertext}<extra></extra>"


def interactive_floor_plan(
    setup: Setup, mapped: FloorMap, levels: Levels, users: pd.DataFrame
) -> dict[str, Any]:
    """Plain data for floor_plan.js. The maps are the first traces, and `maps` names them.

    `users` has `user`, `x_m` and `y_m`, and each one's rate and links if it stands.
    """
    site = setup.site
    width_m, depth_m, _ = setup.floor.size_m
    maps = list(_maps(setup, mapped, levels))
    maps[0].visible = True
    layers = [_spots(setup, mapped, levels), *_building(setup.floor)]
    links = links_of(users)
    layers += [_links(site, kind, users, links) for kind in mapped.best if f"{kind}_ap" in users]
    layers += [_aps(setup, kind) for kind in mapped.best]
    margin_m = 0.02 * max(width_m, depth_m)
    axis = {"showgrid": False, "zeroline": False, "ticks": "outside", "constrain": "range"}
    layout = go.Layout(
        template="none",
        plot_bgcolor="#e8e8e8",
        xaxis=axis | {"title": "x (m)", "range": [-margin_m, width_m + margin_m]},
        yaxis=axis
        | {"title": "y (m)", "range": [-margin_m, depth_m + margin_m], "scaleanchor": "x"},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        margin={"l": 55, "r": 10, "t": 60, "b": 45},
        hovermode="closest",
        hoverdistance=8,
        hoverlabel={"bgcolor": "white", "font": {"color": "black"}, "align": "left"},
    )
    figure = go.Figure([*maps, *layers, _users(users, links)], layout)
    return {
        "figure": json.loads(figure.to_json()),
        "maps": [trace.name for trace in maps],
        "aspect": round(depth_m / width_m, 4),
    }


def _maps(setup: Setup, mapped: FloorMap, levels: Levels) -> Iterator[go.Heatmap]:
    site = setup.site

    def shaded(name: str, unit: str, values: Floats, **style: Any) -> go.Heatmap:
        usual = {"colorscale": SHADES, "colorbar": {"title": unit, "thickness": 14}}
        heatmap = go.Heatmap(x=mapped.x_m, y=mapped.y_m, z=values.astype(np.float32), name=name)
        return heatmap.update(usual, hoverinfo="skip", visible=False).update(style)

    def of_rates(name: str, rates_mbps: Floats) -> go.Heatmap:
        highest_mbps = float(np.nan_to_num(rates_mbps).max()) or 1.0
        return shaded(name, "Mbit/s", rates_mbps, zmin=0, zmax=highest_mbps)

    yield of_rates("Best rate", mapped.rate_mbps)
    for kind, best in mapped.best.items():
        name = NAMES[kind]
        yield shaded(f"{name} signal", "SINR, dB", best.sinr_db)
        yield of_rates(f"{name} rate", best.rate_mbps)
        if setup.channel_model.sinr_map:  # it does not tell the channels
            continue
        channels = np.unique(site.channel[site.aps_of(kind)])
        index = channels.searchsorted(site.channel[best.ap]).astype(float)
        index[np.isnan(best.sinr_db)] = np.nan
        yield shaded(f"{name} channels", "Channel", index, **_categories(channels.tolist()))
    if levels.signal_dbm is not None:
        yield shaded("WiFi level in dBm", "dBm", levels.signal_dbm)
    if levels.illuminance_lx is not None:
        highest_lx = float(np.nan_to_num(levels.illuminance_lx).max()) or 1.0
        yield shaded("Illuminance", "lx", levels.illuminance_lx, zmin=0, zmax=highest_lx)


def _categories(labels: list[int]) -> dict[str, Any]:
    """A colour for each of the values 0, 1 and so on."""
    count = len(labels)
    inks = [qualitative.Set3[index % len(qualitative.Set3)] for index in range(count)]
    return {
        "zmin": -0.5,
        "zmax": count - 0.5,
        "colorscale": [[(k + edge) / count, ink] for k, ink in enumerate(inks) for edge in (0, 1)],
        "colorbar": {"tickvals": list(range(count)), "ticktext": list(map(str, labels))},
    }


def _spots(setup: Setup, mapped: FloorMap, levels: Levels) -> go.Heatmap:
    """An unseen map, which tells of every technology whichever map is shown."""
    floor = setup.floor
    zone = floor.zones_at(np.stack(np.meshgrid(mapped.x_m, mapped.y_m), axis=-1))
    texts = np.full(mapped.is_open.shape, "", object)
    for cell in map(tuple, np.argwhere(mapped.is_open)):
        lines = [floor.zones[zone[cell]].name] if zone[cell] >= 0 else []
        lines += [_spot(setup, kind, best, cell) for kind, best in mapped.best.items()]
        if levels.signal_dbm is not None and np.isfinite(levels.signal_dbm[cell]):
            lines.append(f"Strongest WiFi: {levels.signal_dbm[cell]:.0f} dBm")
        if levels.illuminance_lx is not None:
            lines.append(f"Light: {levels.illuminance_lx[cell]:.0f} lx")
        texts[cell] = _text(*lines)
    return go.Heatmap(
        x=mapped.x_m,
        y=mapped.y_m,
        z=np.where(mapped.is_open, 0, np.nan).astype(np.float32),
        hovertext=texts.tolist(),
        hovertemplate="(%{x:.1f}, %{y:.1f}) m<br>" + ONLY_TEXT,
        hoverongaps=False,
        opacity=0,
        showscale=False,
    )


def _spot(setup: Setup, kind: str, best: Best, cell: tuple[int, ...]) -> str:
    if np.isnan(best.sinr_db[cell]):
        return f"{NAMES[kind]}: no signal"
    ap = best.ap[cell]
    source = ", ".join([setup.site.names[ap], *_channel(setup, ap)])
    rate_mbps, sinr_db = best.rate_mbps[cell], best.sinr_db[cell]
    return f"{NAMES[kind]}: {rate_mbps:.0f} Mbit/s; {sinr_db:.0f} dB from {source}"


def _channel(setup: Setup, ap: int) -> list[str]:
    return [] if setup.channel_model.sinr_map else [f"channel {setup.site.channel[ap]}"]


def _building(floor: Floor) -> Iterator[go.Scatter]:
    if floor.zones:
        rims_m = np.concatenate([segments_of(zone.outline) for zone in floor.zones])
        shown = True if len(floor.zones) <= FEW_ZONES else "legendonly"
        group = {"legendgroup": "zones", "visible": shown}
        yield _lines(Stroke("zones", rims_m, ZONE_INK, is_dotted=True), 1).update(group)
        x_m, y_m = zone_middles_m(floor).T
        names = [_text(zone.name) for zone in floor.zones]
        labels = go.Scatter(x=x_m, y=y_m, text=names, mode="text", textfont={"size": 11})
        yield labels.update(group, showlegend=False, hoverinfo="skip")
    for stroke in strokes(floor):
        yield _lines(stroke, 2.5)


def _links(site: Site, kind: str, users: pd.DataFrame, links: pd.DataFrame) -> go.Scatter:
    links = links[links["kind"] == kind]
    aps_m = site.position_m[[site.names.index(name) for name in links["ap"]], :2]
    ends_m = np.stack([users.loc[links.index, ["x_m", "y_m"]].to_numpy(float), aps_m], axis=1)
    return _lines(Stroke(f"{NAMES[kind]} links", ends_m, LINK_INKS[kind]), 1)


def _lines(stroke: Stroke, width: float) -> go.Scatter:
    x_m, y_m = stroke.points_m
    line = {"color": stroke.colour, "width": width, "dash": "dot" if stroke.is_dotted else "solid"}
    return go.Scatter(x=x_m, y=y_m, name=stroke.label, mode="lines", line=line, hoverinfo="skip")


def _aps(setup: Setup, kind: str) -> go.Scatter:
    site = setup.site
    aps = site.aps_of(kind)
    texts = []
    for ap in aps:
        band = ", ".join([*_channel(setup, ap), f"{site.bandwidth_mhz[ap]:g} MHz"])
        lines = [site.names[ap], band]
        lines.append(f"{site.resource_units[ap]} RUs, backhaul {site.backhaul_mbps[ap]:g} Mbit/s")
        if kind == "wifi" and setup.rules.radio.defers is not None:
            lines.append(f"{100 * setup.rules.airtime[ap]:.0f} % of a lone AP's airtime")
        texts.append(_text(*lines))
    marker = {"symbol": SYMBOLS[kind], "color": INKS[kind], "size": 12 if kind == "wifi" else 8}
    return _marks(f"{NAMES[kind]} APs", site.position_m[aps, :2], texts, marker)


def _users(users: pd.DataFrame, links: pd.DataFrame) -> go.Scatter:
    link_texts = defaultdict(list)
    for link in links.itertuples():
        link_texts[link.Index].append(f"{link.ap}: {link.units:.4g} RU, {number(link.mbps)} Mbit/s")
    texts = []
    for index, user in users.to_dict("index").items():
        lines = [user["user"]]
        if isinstance(user.get("zone"), str):
            lines.append(user["zone"])
        lines.append(f"{number(user['rate_mbps'])} of {number(user['demand_mbps'])} Mbit/s")
        texts.append(_text(*lines, *link_texts[index]))
    marker = {"color": np.where(users["rate_mbps"] > 0, "black", "white").tolist(), "size": 7}
    return _marks("users", users[["x_m", "y_m"]].to_numpy(float), texts, marker)


def _marks(name: str, xy_m: Floats, texts: list[str], marker: dict[str, Any]) -> go.Scatter:
    return go.Scatter(
        x=xy_m[:, 0],
        y=xy_m[:, 1],
        name=name,
        mode="markers",
        marker=marker | {"line": {"color": "black", "width": 0.7}},
        hovertext=texts,
        hovertemplate=ONLY_TEXT,
    )


def _text(*lines: str) -> str:
    """Plotly reads tags and links in its texts, and a name must stay a name."""
    return "<br>".join(escape(line, quote=False) for line in lines)
