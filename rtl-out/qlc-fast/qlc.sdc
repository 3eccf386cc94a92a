# Timing constraints for any one of these cores as the top module:
# qlc_enc qlc_dec
# Made by lmecc gen --levels 16 --data-cells 16 --down 1 --symmetric --block 8 --name qlc --enc-stages 3 --dec-stages 4 -o .
# It has Tcl that an XDC file may not, so Vivado must read it with read_xdc -unmanaged, or as a Tcl file.

# Times here are in nanoseconds. OpenSTA and OpenROAD keep the library's unit whatever set_units
# says, so for them each time is converted.
set ns 1
if {[llength [info commands sta::time_sta_ui]] > 0} {
    set ns [format %g [sta::time_sta_ui 1e-9]]
} elseif {[llength [info commands set_units]] > 0} {
    set_units -time ns
}

# The clock: 100 MHz.
set period [expr {10.000 * $ns}]
# What the logic around the core takes of each cycle. At 0 it is as if every port met a register.
set input_delay [expr {0 * $ns}]
set output_delay [expr {0 * $ns}]

# The ports that match, or nothing. Quartus has no -quiet, and its collections are not lists.
proc ports_like {pattern} {
    if {[llength [info commands get_collection_size]] == 0} {
        return [get_ports -quiet $pattern]
    }
    set ports [get_ports -nowarn $pattern]
    if {[get_collection_size $ports] > 0} {
        return $ports
    }
}

# A combinational core has no clock port, and is timed against a virtual clock.
if {[llength [ports_like clk]] > 0} {
    create_clock -name clk -period $period [get_ports clk]
} else {
    create_clock -name clk -period $period
}
foreach pattern {
    rst* in_valid* in_data* out_ready*
} {
    set ports [ports_like $pattern]
    if {[llength $ports] > 0} {
        set_input_delay -clock clk $input_delay $ports
    }
}
set_output_delay -clock clk $output_delay [all_outputs]
