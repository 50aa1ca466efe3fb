    // A read of the address that is being written may give anything: the core forwards around it. Yosys and
    // Quartus each have a way to be told so.
    (* ram_style = "block", ramstyle = "no_rw_check", no_rw_check *)
    @WORD@ memory [0:@LAST@];

    always @(posedge clk) begin
        if (write) memory[write_address] <= write_data;
        if (read) read_data <= memory[read_address];
    end
