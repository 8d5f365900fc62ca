"""What the direct searches and the descent methods share: the variables' scales, and when to give up."""
