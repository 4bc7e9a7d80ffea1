"""What the rules and indices mean, for a reader who knows no game theory."""

RULES = {
    "shapley": "Each gets what it adds to the gain, averaged over every order of joining.",
    "nucleolus": (
        "Makes the group that is most tempted to leave as content as possible, then the next, and so on. "
        "It is stable whenever any division is."
    ),
    "nash_harsanyi": (
        "A bargain: of the stable divisions, the one with the largest product of gains, which favours equal "
        "gains. If none is stable, it chooses among the least unstable."
    ),
    "equal_split": "Everybody gains the same amount, whatever they bring.",
    "pro_rata": "The saving is divided in proportion to consumption.",
    "internal_prices": (
        "Members pay one another a set price for each shared kWh, plus any fee to the operator. "
        "It is how most communities bill today."
    ),
    "dual_prices": "Each shared kWh is billed at what one more kWh would cost the community at that time.",
    "least_variance": (
        "Of the divisions that leave the group most tempted to leave as content as possible, "
        "the one with the most equal gains."
    ),
    "nearest_stable": (
        "The stable division nearest to the Shapley value. If none is stable, it chooses among the least unstable."
    ),
}

# Column of fairness.csv: title and meaning.
INDICES = {
    "power_fi": (
        "Power index",
        "The standard deviation of the gains over their mean. 0 is equal gains; lower is more even.",
    ),
    "jain": ("Jain index", "1 is equal gains; it falls towards 0 as few take more. Higher is more even."),
    "f_index": (
        "F index",
        "The distance from the Shapley value's shares of the total. 0 is the same shares.",
    ),
    "gini": ("Gini coefficient", "The inequality of the gains. 0 is equal gains; lower is more even."),
}

STABLE = (
    "No group, and nobody alone, would do better by leaving. The stable divisions are called the core, "
    "and the least unstable ones the least core."
)
EXCESS = (
    "The most that any group found would gain by leaving. Below zero, every such group would lose. "
    "An amount within the solver's margin counts as none."
)
MARGINAL_CONTRIBUTION = (
    "The marginal contribution is how much of the joint gain is lost if this one alone leaves."
)
TRANSFER = (
    "Each member pays its own bills, then settles with the community. "
    "A positive transfer is paid to the community, and a negative one is received from it."
)
EMISSIONS = (
    "Counted where bought, emissions fall on whoever buys the fuel or power, even to supply a neighbour. "
    "Counted by Shapley value, the community's change in emissions is shared by what each adds to it."
)
SAMPLED_EMISSIONS = (
    "≈ Emissions by Shapley value are approximate, since the Shapley value was sampled. "
    "Their total is exact, and each is within ±{margin_t} t with 95% confidence."
)
BILL_ITEMS = {
    "electricity": "Electricity bought",
    "feed_in": "Electricity sold",
    "heat": "Heat bought",
    "gas": "Gas",
    "carbon_tax": "Carbon tax",
    "maintenance": "Maintenance",
    "shifting": "Demand shifting",
    "peak_charge": "Peak charge",
    "network_charge": "Network charge",
    "reward": "Reward on kWh taken",
    "investment": "New equipment",
    "total": "Outside cost",
}
