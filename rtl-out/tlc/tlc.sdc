# Timing constraints for any one of these cores as the top module:
# tlc_enc tlc_dec
# Made by lmecc gen --levels 8 --data-cells 16 --down 1 --symmetric --name tlc --enc-stages 1 --dec-stages 3 -o .

# The clock, in nanoseconds: 100 MHz.
set period 10.000
# What the logic around the core takes of each cycle. At 0 it is as if every port met a register.
set input_delay 0
set output_delay 0

# A combinational core has no clock port, and is timed against a virtual clock.
if {[llength [get_ports -quiet clk]] > 0} {
    create_clock -name clk -period $period [get_ports clk]
} else {
    create_clock -name clk -period $period
}
foreach pattern {in_valid in_data* in_user* out_ready s_axis_tdata* s_axis_tkeep* s_axis_tlast
                 s_axis_tvalid m_axis_tready rst} {
    set ports [get_ports -quiet $pattern]
    if {[llength $ports] > 0} {
        set_input_delay -clock clk $input_delay $ports
    }
}
set_output_delay -clock clk $output_delay [all_outputs]
