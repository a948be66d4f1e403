"""Certificates: their reader, and their translation for VeriPB. `proof_checker` judges them."""
