// AXI4-Lite: each request has one answer, which comes after it, soon, and stays until it is taken.
module proof (
    input clk, any_reset, awvalid, wvalid, bready, arvalid, rready, busy,
    input [31:0] awaddr, wdata, araddr, shown, input [3:0] wstrb, input [2:0] awprot, arprot,
    output [3:0] covers
);
    reg started = 0;
    wire reset = any_reset || !started;
    wire awready, wready, bvalid, arready, rvalid;
    wire [1:0] bresp, rresp;
    wire [31:0] rdata;
    lite dut (
        .clk, .io_reset(reset), .io_busy(busy), .io_shown(shown),
        .io_bus_awaddr(awaddr), .io_bus_awprot(awprot), .io_bus_awvalid(awvalid), .io_bus_awready(awready),
        .io_bus_wdata(wdata), .io_bus_wstrb(wstrb), .io_bus_wvalid(wvalid), .io_bus_wready(wready),
        .io_bus_bresp(bresp), .io_bus_bvalid(bvalid), .io_bus_bready(bready),
        .io_bus_araddr(araddr), .io_bus_arprot(arprot), .io_bus_arvalid(arvalid), .io_bus_arready(arready),
        .io_bus_rdata(rdata), .io_bus_rresp(rresp), .io_bus_rvalid(rvalid), .io_bus_rready(rready)
    );

    wire aw_kept, w_kept, b_kept, ar_kept, r_kept;
    offer #(32) aw (clk, reset, awvalid, awready, awaddr, aw_kept);
    offer #(36) w (clk, reset, wvalid, wready, {wstrb, wdata}, w_kept);
    offer #(2) b (clk, reset, bvalid, bready, bresp, b_kept);
    offer #(32) ar (clk, reset, arvalid, arready, araddr, ar_kept);
    offer #(34) r (clk, reset, rvalid, rready, {rresp, rdata}, r_kept);

    // The transfers that are taken and not answered, and the clocks for which a request has seen no answer.
    reg [1:0] addresses, words, reads;
    reg [2:0] write_wait, read_wait;
    always @(posedge clk) begin
        started <= 1;
        addresses <= reset ? 0 : addresses + (awvalid && awready) - (bvalid && bready);
        words <= reset ? 0 : words + (wvalid && wready) - (bvalid && bready);
        reads <= reset ? 0 : reads + (arvalid && arready) - (rvalid && rready);
        write_wait <= !reset && !bvalid && (awvalid || addresses) && (wvalid || words) ? write_wait + 1 : 0;
        read_wait <= !reset && !rvalid && (arvalid || reads) ? read_wait + 1 : 0;
    end

    always @* if (!reset) begin
        assume (aw_kept && w_kept && ar_kept);
        assert (b_kept && r_kept);
        assert (addresses <= 1 && words <= 1 && reads <= 1);
        assert (!bvalid || (addresses == 1 && words == 1));
        assert (!rvalid || reads == 1);
        assert (write_wait <= 2 && read_wait <= 2);
    end

    // The longest waits, an error, and new requests behind two answers that are refused.
    assign covers = reset ? 0 : {
        write_wait == 2, read_wait == 2, bvalid && bresp == 2,
        bvalid && !bready && awvalid && wvalid && rvalid && !rready && arvalid
    };
endmodule
