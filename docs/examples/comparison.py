"""Compare the three designs on the built-in day, and write the results and one picture into ./comparison."""

from scenarios import compare, plot_dispatch, save_result

result = compare("day")
print(result.summary[["cost", "saving", "certified"]].round(2))
print(f"Self-scheduling recovers {result.recovered_share:.1%} of what integration saves.")
print(result.profit.round(2))

folder = save_result(result, "comparison")
plot_dispatch(result).savefig(folder / "dispatch.pdf")
