"""Four small sweeps of the built-in day, with a picture of each in ./sweeps. Raise SAMPLES for a real study."""

from pathlib import Path

from scenarios import plot_boxes, plot_gains, plot_levels, sweep

SAMPLES = 4

folder = Path("sweeps")
folder.mkdir(exist_ok=True)

forecast = sweep("day", "forecast", [0, 5, 10], samples=SAMPLES, seed=1)
print(forecast.summary[["cost", "saving", "saving_low", "saving_high"]].round(2))
plot_boxes(forecast).savefig(folder / "forecast.png")

information = sweep("day", "information", [0, 0.2, 0.4], samples=SAMPLES, seed=1)
plot_levels(information, "saving").savefig(folder / "information.png")

participants = sweep("day", "participants")
print(participants.gains.round(2))
plot_gains(participants).savefig(folder / "participants.png")

fuel = sweep("day", "CHP2.fuel_price", [5, 10, 15])
plot_levels(fuel).savefig(folder / "fuel.png")
