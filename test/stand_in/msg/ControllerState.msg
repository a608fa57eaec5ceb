# The two fields that the gate reads.
string name
string state
