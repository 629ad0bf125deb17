"""The ng-route bound, for problems that the first second of `auto` leaves open."""
