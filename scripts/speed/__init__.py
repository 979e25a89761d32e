"""Speed measurements. Every ratio compares timings that alternate within one run."""
