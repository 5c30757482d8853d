"""A full-scale plant under its own measured influent."""

import numpy as np
import pandas as pd
import pytest

import nitrofmu


@pytest.mark.parametrize(("engine", "days"), [("fused", 85), ("linked", 0.25)])
def test_the_measured_influent_drives_it_with_closed_balances(reference_data, engine, days):
    path = reference_data / "measured" / "tilburg_influent_asm1.tsv"
    result = nitrofmu.run("tilburg", engine=engine, days=days, influent=path, table={"columns": {"S_ALK": "-"}})
    assert max(result.summary["balance"].values()) < 1e-6 and result.summary["warnings"] == []
    assert result.table.filter(regex=r"\.[SX]_").min().min() > -1e-6

    given, table = pd.read_csv(path, sep="\t", skiprows=[1]), result.table
    flow = np.interp(table["time_d"], given["Time"], given["Q_in"])
    assert table["effluent.Q"].to_numpy() == pytest.approx(flow - 30.5 * 24, rel=5e-3)
    assert result.summary["effluent"]["S_NH"] < 0.15 * given["S_NH"].mean()
