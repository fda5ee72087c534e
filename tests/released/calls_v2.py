"""A made-up trial, and calls that use every flag and keyword that the second release added."""

import numpy as np
import pandas as pd


def mixed_trial(n=300):
    """It has an outcome of each family, two and three arms, and some awkward codes."""
    rng = np.random.default_rng(9370)
    dose, age, ward = rng.integers(3, size=n), rng.normal(60, 10, n), np.arange(n) // 10
    signal = 0.3 * dose + (age - 60) / 20
    early = signal + rng.normal(size=n)
    years = rng.uniform(0.5, 2, n)
    trial = pd.DataFrame(
        {
            "dose": np.array(["Placebo", "Low", "High"])[dose],
            "arm": np.where(dose > 0, "Active", "Placebo"),
            "age": age.round(1),
            "ward": ward,
            "early": early.round(2),
            "score": (early + rng.normal(size=n)).round(2),
            "grade": np.array(["poor", "fair", "good"])[np.digitize(early, [-0.3, 0.8])],
            "flares": rng.poisson(years * np.exp(signal)),
            "years": years.round(2),
            "days": rng.exponential(100 * np.exp(-signal)).round(1) + 1,
            "status": rng.choice([1, 2], n, p=[0.3, 0.7]),
            "region": rng.choice(["EU", "NA"], n),
            "diabetes": pd.Series(["Yes"] * n).mask(rng.random(n) < 0.7),
            "dosage": [f"{value:.3f}".replace(".", ",") for value in rng.uniform(1, 9, n)],
        }
    )
    trial["age"] = trial["age"].mask(rng.random(n) < 0.2)
    trial["score"] = trial["score"].mask(rng.random(n) < 0.15)
    return trial


# Name -> the model, the treatment, the flags, and the keywords that mean the same.
EXACT = {
    "continuous": ("score ~ arm + log(age)", "arm", "--se model", {"se": "model"}),
    "arms": (
        "score ~ dose * age",
        "dose",
        "--control Low --marginal",
        {"control": "Low", "marginal": True},
    ),
    "clusters": ("score ~ arm + age", "arm", "--cluster ward", {"cluster": "ward"}),
    "count": (
        "flares ~ arm + age + offset(log(years))",
        "arm",
        "--family count --marginal",
        {"family": "count", "marginal": True},
    ),
    "ordinal": (
        "grade ~ arm + age + I(age**2)",
        "arm",
        "--order poor fair good",
        {"order": ["poor", "fair", "good"]},
    ),
    "survival": ("Surv(days, status == 2) ~ arm + age", "arm", "--se robust", {"se": "robust"}),
    "reading": (
        "score ~ arm + age + region + diabetes + dosage",
        "arm",
        "--not-missing NA --blank diabetes=No --decimal ,",
        {"not_missing": ["NA"], "blank": {"diabetes": "No"}, "decimal": ","},
    ),
}
"""Each is run with methods that draw nothing, so its numbers must stay as they were."""
EXACT_METHODS = ["Mean-R", "CCA", "Indicator"]
DRAWN = (
    "score ~ dose + dose:age",
    "dose",
    "--method MI-RY --method CCA --restriction mar --imputation-model chained --imputations 20 "
    "--control Placebo --marginal --impute-outcome --auxiliary early --outcome-shift High=-1,1",
    {
        "methods": ["MI-RY", "CCA"],
        "restrictions": ["mar"],
        "imputation_model": "chained",
        "imputations": 20,
        "control": "Placebo",
        "marginal": True,
        "impute_outcome": True,
        "auxiliary": ["early"],
        "outcome_shift": {"High": [-1, 1]},
    },
)
"""Its results are `v2/findings.json`. Later releases may make other random draws."""
