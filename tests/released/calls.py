"""Made-up trials, and calls that between them use every flag and keyword of `analyze`."""

import numpy as np
import pandas as pd

MODEL = "died ~ smoker + pain + arm + arm:smoker"
THIN_MODEL = "died ~ smoker + pain + site + arm"


def dense_trial(n=1200):
    """Each combination of levels has many complete cases, so the saturated models serve."""
    rng = np.random.default_rng(62693)
    arm, smoker, pain, site = (rng.integers(levels, size=n) for levels in (2, 2, 3, 6))
    died = rng.random(n) < 1 / (1 + np.exp(0.5 + 0.3 * arm - 0.8 * smoker - 0.4 * pain))
    trial = pd.DataFrame(
        {
            "died": np.where(died, "Yes", "No"),
            "arm": np.array(["Placebo", "Active"])[arm],
            "smoker": pd.Series(np.array(["No", "Yes"])[smoker]).mask(rng.random(n) < 0.2),
            "pain": pd.Series(np.array(["High", "Low", "Mid"])[pain]).mask(rng.random(n) < 0.2),
            "site": np.array(list("ABCDEF"))[site],
            "age": rng.normal(60, 10, n).round(1),
        }
    )
    return trial.assign(
        coded_smoker=trial["smoker"].fillna("-9"), coded_pain=trial["pain"].fillna("refused")
    )


def thin_trial():
    """36 combinations of levels share about 90 complete cases."""
    return dense_trial(140)


# Name -> the model, the flags, and the keywords that mean the same.
CALLS = {
    "defaults": (MODEL, "", {}),
    "methods": (
        MODEL,
        "--method MI-RY --method MI-NR --restriction mar-onestep --restriction icin "
        "--imputations 8 --seed 7 --method-option MI-RY.thin=3 --method-option MI-RY.burn_in=10 "
        "--method-option MI-RY.chains=2 --method-option MI-RY.prior_sd=2.5 "
        "--degrees-of-freedom rubin",
        {
            "methods": ["MI-RY", "MI-NR"],
            "restrictions": ["mar-onestep", "icin"],
            "imputations": 8,
            "seed": 7,
            "method_options": {"MI-RY": {"thin": 3, "burn_in": 10, "chains": 2, "prior_sd": 2.5}},
            "degrees_of_freedom": "rubin",
        },
    ),
    "donors": (
        MODEL,
        "--method Reg-NR --method-option Reg-NR.donors=original --interval wald",
        {
            "methods": ["Reg-NR"],
            "method_options": {"Reg-NR": {"donors": "original"}},
            "interval": "wald",
        },
    ),
    "coding": (
        "died ~ coded_smoker + coded_pain + arm",
        "--method CCA --missing -9 --missing-in coded_pain=refused --treated Placebo --event No "
        "--reference coded_pain=Mid",
        {
            "methods": ["CCA"],
            "missing": [-9],
            "missing_in": {"coded_pain": ["refused"]},
            "treated": "Placebo",
            "event": "No",
            "reference": {"coded_pain": "Mid"},
        },
    ),
    "groups": (
        "died ~ age + smoker + arm",
        "--method Indicator --bins age=3",
        {"methods": ["Indicator"], "bins": {"age": 3}},
    ),
    "cuts": (
        "died ~ age + C(site) + arm*smoker",
        "--method CCA --bins age=55,65 --firth --interval profile",
        {"methods": ["CCA"], "bins": {"age": [55, 65]}, "firth": True, "interval": "profile"},
    ),
    "marginal": (
        MODEL,
        "--method MI-NRY --method CCA --restriction icin --marginal --modifier smoker",
        {
            "methods": ["MI-NRY", "CCA"],
            "restrictions": ["icin"],
            "marginal": True,
            "modifier": "smoker",
        },
    ),
    "sensitivity": (
        MODEL,
        "--method CCA --imputations 10 --sensitivity smoker",
        {"methods": ["CCA"], "imputations": 10, "sensitivity": "smoker"},
    ),
    "tilting": (
        MODEL,
        "--method CCA --imputations 10 --sensitivity pain --sensitivity-odds-ratios 0.01,100 "
        "--sensitivity-level Low --sensitivity-method MI-R --sensitivity-term pain[Low]",
        {
            "methods": ["CCA"],
            "imputations": 10,
            "sensitivity": {
                "covariate": "pain",
                "odds_ratios": [0.01, 100],
                "level": "Low",
                "method": "MI-R",
                "term": "pain[Low]",
            },
        },
    ),
}
