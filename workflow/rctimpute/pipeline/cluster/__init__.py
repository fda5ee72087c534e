"""What the two cluster profiles need beyond Snakemake's executor plugins."""
