//! Image files: Netpbm, PNG, BMP, TIFF and `.skb`.
