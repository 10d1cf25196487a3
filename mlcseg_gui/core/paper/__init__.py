"""The seven steps of Kiesel and Gauer, a file each. docs/method.md lists where we depart from the paper."""
