    // Simple dual-port block RAM. A read of the address that is being written may give
    // anything: the core forwards around it. Yosys and Quartus each have a way to be told so.
    (* ram_style = "block", ramstyle = "no_rw_check", no_rw_check *)
    reg [@TOP@:0] memory [0:@LAST@];
    reg [@TOP@:0] word;

    always @(posedge clock) begin
        if (write) memory[write_address[@ADDRESS_TOP@:0]] <= write_data;
        if (read) word <= memory[read_address[@ADDRESS_TOP@:0]];
    end

    assign read_data = word;
    wire unused = &{1'b0, write_address, read_address};
