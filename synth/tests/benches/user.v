// A user's design around a decoder. It is given to the tools with and without a time scale before it.
module user (
    input  wire        clk,
    input  wire [52:0] in,
    output wire [12:0] out
);
    @NAME@_decoder core (
        .clk(clk), .rst(in[0]), .cfg_width(in[16:1]), .cfg_height(in[40:17]),
        .s_axis_tdata(in[48:41]), .s_axis_tvalid(in[49]), .s_axis_tready(out[0]), .s_axis_tlast(in[50]),
        .m_axis_tdata(out[8:1]), .m_axis_tvalid(out[9]), .m_axis_tready(&in[52:51]), .m_axis_tlast(out[10]),
        .m_axis_tuser(out[11]), .error(out[12])
    );
endmodule
