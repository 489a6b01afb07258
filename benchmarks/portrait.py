"""What a frame of the phase portrait costs in Chromium, with over 100,000 points on it."""

import shutil
import statistics
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

from tests.service.running import Home, Service

JOB = {"kind": "orbits", "map": {"name": "henon"}, "periods": "1-23", "seed": 1}
_FRAMES = 20
_TURNS = 5
_PRESS = """async ([keys, frames]) => {
  for (let frame = 0; frame < frames; frame++) {
    const key = keys[frame % keys.length];
    document.querySelector("canvas").dispatchEvent(new KeyboardEvent("keydown", { key }));
    await new Promise(requestAnimationFrame);
  }
}"""


def measure(page: Page, address: str, points: int) -> None:
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy() -> float:
        metrics: Any = session.send("Performance.getMetrics")["metrics"]
        return 1000 * float(next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration"))

    page.goto(address)
    page.get_by_text(f"{points:,} points").wait_for(timeout=300_000)
    print(f"| {points:,} points | CPU time of the page's thread, ms | range |\n| --- | --- | --- |")
    print(f"| load and first drawing | {busy():.0f} | |")
    for work, keys in (
        ("a frame of panning", ["ArrowLeft", "ArrowRight"]),
        ("a frame of zooming", list("++--")),
    ):
        times = []
        for _ in range(_TURNS):
            before = busy()
            page.evaluate(_PRESS, [keys, _FRAMES])
            times.append((busy() - before) / _FRAMES)
        print(f"| {work} | {statistics.median(times):.1f} | {min(times):.1f} to {max(times):.1f} |")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        service = Service(Home(Path(folder)))
        try:
            result = service.client.run(JOB)
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1360, "height": 850})
            measure(page, f"{service.url}/jobs/{result['job']}", len(result.to_numpy()))
        finally:
            service.stop()


if __name__ == "__main__":
    main()
