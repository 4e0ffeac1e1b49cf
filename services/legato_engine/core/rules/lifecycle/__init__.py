"""What any order goes through: resting, auctions, fills, manual handling and its reports."""
