"""The FIX gateway: members' FIX sessions on one side, the public protocol on the other. It knows no trading rule."""
