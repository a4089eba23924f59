"""The common tests of the contract and of the referee's laws, for any class of problem."""
