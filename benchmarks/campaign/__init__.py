"""The campaign of random faults. docs/campaign.md has the method."""
